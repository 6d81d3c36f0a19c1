"""A visitor's own file: getting it in, answering what it leaves open, and repairing how it was read."""

from lsviz.ui.sidebar.upload.file_input import uploader
from lsviz.ui.sidebar.upload.file_preview import preview
from lsviz.ui.sidebar.upload.prompts import questions

__all__ = ["preview", "questions", "uploader"]
