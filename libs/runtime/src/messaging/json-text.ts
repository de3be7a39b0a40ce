/** A JSON value that is passed on as UTF-8, because parsing and writing it would hold up the thread. */
export class JsonText {
  constructor(readonly bytes: Buffer) {}

  /** The value itself, in whichever form it came. */
  static parsed(value: unknown): unknown {
    return value instanceof JsonText ? JSON.parse(value.bytes.toString()) : value;
  }
}
