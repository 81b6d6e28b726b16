const CTRL_C = '\u0003';
const CTRL_D = '\u0004';
const CTRL_Z = '\u001a';

/** Single key presses from the terminal. The terminal is left as it was found, however the process ends. */
export class Keyboard {
  private readonly pressed: string[] = [];
  private waiting: ((key: string) => void) | undefined;

  static isAvailable(): boolean {
    return !!process.stdin.isTTY && !!process.stdout.isTTY;
  }

  constructor() {
    process.stdin.setRawMode(true).setEncoding('utf8').on('data', this.hear).on('end', this.quit);
    process.on('exit', this.restore);
  }

  /** The next press of one of `keys`. Ctrl-D counts as `q`. */
  async next(keys: string): Promise<string> {
    for (;;) {
      const key = this.pressed.shift() ?? (await new Promise<string>((resolve) => (this.waiting = resolve)));
      if (keys.includes(key)) return key;
    }
  }

  /** Forgets what was typed ahead, so that it can't answer a question that the user hasn't seen. */
  clear(): void {
    this.pressed.length = 0;
  }

  close(): void {
    process.stdin.off('data', this.hear).off('end', this.quit).pause();
    process.off('exit', this.restore);
    this.restore();
  }

  private readonly restore = (): void => {
    if (!process.stdin.destroyed) process.stdin.setRawMode(false);
  };

  private readonly quit = (): void => this.press('q');

  private readonly hear = (text: string): void => {
    // An arrow key sends an escape sequence that ends in a letter.
    if (text.startsWith('\u001b')) return;
    for (const key of text) {
      if (key === CTRL_C) process.exit(130);
      if (key === CTRL_Z) this.suspend();
      else this.press(key === CTRL_D ? 'q' : key);
    }
  };

  private suspend(): void {
    if (process.platform === 'win32') return;
    this.restore();
    process.once('SIGCONT', () => process.stdin.setRawMode(true));
    process.kill(0, 'SIGTSTP');
  }

  private press(key: string): void {
    const { waiting } = this;
    this.waiting = undefined;
    if (waiting) waiting(key);
    else this.pressed.push(key);
  }
}
