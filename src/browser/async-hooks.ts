/** In place of Node's. Its value lasts only until the first `await`, and nothing that runs in a browser has one. */
export class AsyncLocalStorage<T> {
  private value: T | undefined;

  getStore(): T | undefined {
    return this.value;
  }

  run<Result>(value: T, work: () => Result): Result {
    const before = this.value;
    this.value = value;
    try {
      return work();
    } finally {
      this.value = before;
    }
  }
}
