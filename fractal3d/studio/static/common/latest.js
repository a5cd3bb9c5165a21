/** Runs a task for the newest wish only: wishes that come while it runs make one more run. */
export class Latest {
  #task;
  #isWanted = false;
  /** @type {AbortController | null} */
  #running = null;

  /** @param {(signal: AbortSignal) => Promise<void>} task */
  constructor(task) {
    this.#task = task;
  }

  get isBusy() {
    return this.#running !== null;
  }

  /** After the present run. */
  async request() {
    this.#isWanted = true;
    if (this.#running) return;
    try {
      while (this.#isWanted) {
        this.#isWanted = false;
        this.#running = new AbortController();
        await this.#task(this.#running.signal);
      }
    } finally {
      this.#running = null;
    }
  }

  /** In place of the present run. */
  restart() {
    this.#running?.abort();
    this.request();
  }

  stop() {
    this.#isWanted = false;
    this.#running?.abort();
  }
}
