/** Keeps a token for as long as its tab is open. Where storage is blocked, it lasts until the page reloads. */
export class TabSecret {
  private value: string | null = null;

  constructor(private readonly name: string) {
    try {
      this.value = sessionStorage.getItem(name);
    } catch {
      // Storage is blocked.
    }
  }

  read(): string | null {
    return this.value;
  }

  write(value: string | null): void {
    this.value = value;
    try {
      if (value === null) sessionStorage.removeItem(this.name);
      else sessionStorage.setItem(this.name, value);
    } catch {
      // Storage is blocked.
    }
  }
}
