const byteOf = (character: string) => character.charCodeAt(0);
const QUOTE = byteOf('"');
const BACKSLASH = byteOf('\\');
const OPEN = byteOf('{');
const CLOSE = byteOf('}');
const COMMA = Buffer.from(',');
const MAX_KEY_LENGTH = 64;

/** Adds members to the objects at some of a JSON document's top-level keys, as its bytes pass by. */
export class JsonAppender {
  private readonly additions: Map<string, Buffer>;
  /** How many objects are open. */
  private depth = 0;
  private isInString = false;
  private isEscaped = false;
  /** The top-level object's last string. While one of its values is open, that is the value's key. */
  private key = '';
  private hasMembers = false;

  /** By key, one or more members without the braces around them. They come last, so they win over any of their name. */
  constructor(additions: ReadonlyMap<string, Buffer>) {
    this.additions = new Map(additions);
  }

  /** Whether the document has ended, and had each of the keys. */
  get isComplete(): boolean {
    return this.depth === 0 && this.additions.size === 0;
  }

  /** A chunk may end anywhere. */
  convert(chunk: Buffer): Buffer {
    const parts: Buffer[] = [];
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      const members = this.read(chunk[at] ?? 0) ? this.additions.get(this.key) : undefined;
      if (!members) continue;
      this.additions.delete(this.key);
      parts.push(chunk.subarray(from, at), ...(this.hasMembers ? [COMMA] : []), members);
      from = at;
    }
    return Buffer.concat([...parts, chunk.subarray(from)]);
  }

  /** Returns whether the byte closes an object in the top-level one. */
  private read(byte: number): boolean {
    if (this.isInString) {
      this.isInString = this.isEscaped || byte !== QUOTE;
      this.isEscaped = !this.isEscaped && byte === BACKSLASH;
      if (this.depth === 1 && this.isInString && this.key.length < MAX_KEY_LENGTH)
        this.key += String.fromCharCode(byte);
    } else if (byte === QUOTE) {
      this.isInString = true;
      this.hasMembers = this.depth > 1;
      if (this.depth === 1) this.key = '';
    } else if (byte === OPEN) this.depth++;
    else if (byte === CLOSE) return --this.depth === 1;
    return false;
  }
}
