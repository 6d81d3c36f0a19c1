// Where the sliders are, while the server hasn't caught up with them. Each release is a numbered commit, and every
// chart and live sentence carries the number of the last one that it reflects.

class Preview {
  /** A slider is held, or playing. */
  moving = false;
  /** The last one sent. */
  commit = 0;
  /** @type {import("./types").Frame | null} What to show there, if it has arrived. */
  frame = null;
  /** Whether it has a frame at all. */
  expected = false;
  /** @type {Set<{ follow(): void }>} */
  watchers = new Set();

  /** @param {number} commit */
  isAheadOf(commit) {
    return this.moving || commit < this.commit;
  }

  /** @param {Partial<Preview>} changes */
  set(changes) {
    Object.assign(this, changes);
    for (const watcher of this.watchers) watcher.follow();
  }
}

export const preview = new Preview();
