// The arrow keys that are held. Whatever could hide a key's release from the page counts as releasing them all.

const ARROWS = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight"];

export class Keys {
  #held = new Set();
  #onRelease;

  constructor({ canDrive, onRelease }) {
    this.#onRelease = onRelease;
    addEventListener("keydown", (event) => {
      if (event.altKey || event.ctrlKey || event.metaKey) return this.release(); // macOS sends no keyup under Cmd
      if (!ARROWS.includes(event.key)) return;
      event.preventDefault();
      // A key that still repeats after a stop must not set off again.
      if (!event.repeat && canDrive()) this.#held.add(event.key);
    });
    addEventListener("keyup", (event) => this.#held.delete(event.key) && !this.held && onRelease());
    for (const type of ["blur", "pagehide", "contextmenu"]) addEventListener(type, () => this.release());
    document.addEventListener("visibilitychange", () => this.release());
  }

  get held() {
    return this.#held.size > 0;
  }

  // Forward and left, each -1, 0 or 1.
  get arrows() {
    const [up, down, left, right] = ARROWS.map((key) => Number(this.#held.has(key)));
    return [up - down, left - right];
  }

  release() {
    if (!this.held) return;
    this.#held.clear();
    this.#onRelease();
  }
}
