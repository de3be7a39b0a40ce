const PLAIN = /^"[A-Za-z][\w./-]*"$/;
/** Kubernetes' clients read YAML 1.1, in which these are not text. */
const RESERVED = /^"(?:y|n|yes|no|on|off|true|false|null|e[-+]?\d+)"$/i;
/** JSON leaves these as they are. YAML forbids them, or takes them for line breaks. */
const UNSAFE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;
/** YAML looks only this far for the colon after a key, unless a question mark announces the key. */
const MAX_IMPLICIT_KEY_LENGTH = 1_000;
const LITERAL = /[^,\]}]+/y;

interface Collection {
  isList: boolean;
  isEmpty: boolean;
  /** Whether the next token starts an element or a key. */
  awaitsEntry: boolean;
}

/**
 * Rewrites the output of `JSON.stringify` as block-style YAML, one fragment at a time and in linear time. The `yaml`
 * package needs the whole value, and would hold the thread for too long with a large one.
 */
export class JsonToYaml {
  private readonly open: Collection[] = [];
  /** Whether the line so far is only indentation and dashes. */
  private isLineFresh = true;

  /** A fragment must end between two tokens. */
  convert(json: string): string {
    let yaml = '';
    for (let at = 0; at < json.length;) {
      const token = tokenAt(json, at);
      yaml += this.write(token);
      at += token.length;
    }
    return this.open.length === 0 ? `${yaml}\n` : yaml;
  }

  private write(token: string): string {
    const parent = this.open.at(-1);
    if (token === ':') return '';
    if (token === ',') {
      if (parent) parent.awaitsEntry = true;
      return '';
    }
    if (token === ']' || token === '}')
      return this.open.pop()?.isEmpty ? this.inline(token === ']' ? '[]' : '{}') : '';
    if (!parent?.awaitsEntry) return this.value(token);

    const indent = '  '.repeat(this.open.length - 1);
    const start = this.isLineFresh ? '' : `\n${indent}`;
    parent.awaitsEntry = parent.isEmpty = false;
    this.isLineFresh = parent.isList;
    if (parent.isList) return `${start}- ${this.value(token)}`;
    const key = scalarOf(token);
    return key.length > MAX_IMPLICIT_KEY_LENGTH ? `${start}? ${key}\n${indent}:` : `${start}${key}:`;
  }

  private value(token: string): string {
    if (token !== '[' && token !== '{') return this.inline(scalarOf(token));
    this.open.push({ isList: token === '[', isEmpty: true, awaitsEntry: true });
    return '';
  }

  private inline(text: string): string {
    const space = this.isLineFresh ? '' : ' ';
    this.isLineFresh = false;
    return space + text;
  }
}

function tokenAt(json: string, at: number): string {
  const first = json.charAt(at);
  if ('{}[],:'.includes(first)) return first;
  if (first !== '"') {
    LITERAL.lastIndex = at;
    return LITERAL.exec(json)?.[0] ?? first;
  }
  let end = at + 1;
  while (end < json.length && json[end] !== '"') end += json[end] === '\\' ? 2 : 1;
  return json.slice(at, end + 1);
}

function scalarOf(token: string): string {
  if (PLAIN.test(token) && !RESERVED.test(token)) return token.slice(1, -1);
  return token.replace(UNSAFE, escapeOf);
}

/** A text may consist of a million of them, so each is worked out once. */
const escapes = new Map<string, string>();

function escapeOf(unit: string): string {
  const known = escapes.get(unit);
  if (known) return known;
  const hex = unit.charCodeAt(0).toString(16);
  const escape = (hex.length === 2 ? '\\x' : '\\u') + hex;
  escapes.set(unit, escape);
  return escape;
}
