"""Released numbers that were wrong, and so aren't locked. README.md lists them, and other tests hold the truth."""

# A release and a recorded case, and the names in it that may differ. None frees all its numbers; it must still run.
CORRECTED: dict[str, tuple[str, ...] | None] = {
    "0.2 fit: time and clusters": ("se", "robust_se"),
}
