/** Replaces Node's class. The stored value is lost at the first `await`, but furrow's browser code never awaits. */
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
