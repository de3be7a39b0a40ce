import { Composer, isScalar, Lexer, LineCounter, Parser, type CST, type ErrorCode } from 'yaml';
import { LIMITS } from '../limits.js';
import { badRequest, type StatusError } from '../status.js';
import { tooDeep, tooLarge } from './bounds.js';
import type { DuplicateFields } from './duplicate-fields.js';
import { withLineFeeds } from './text.js';
import { YamlValues } from './yaml-values.js';

// The library's own check for repeated keys takes quadratic time.
const OPTIONS = { schema: 'core', resolveKnownTags: false, stringKeys: true, uniqueKeys: false } as const;

/** Beside the open collections, the parser's stack holds the document and a scalar. */
const MAX_STACK = LIMITS.nesting + 2;

type ErrorSource = number | [start: number, ...ends: number[]] | { offset: number };

export function decodeYaml(text: string, duplicates: DuplicateFields): unknown {
  checkLines(text);
  const lines = new LineCounter();
  let body: unknown;
  for (const document of composerOf(lines).compose(tokensOf(withLineFeeds(text), lines))) {
    const [error] = document.errors;
    if (error) throw notYaml(error.code, error.pos[0], lines);
    if (isScalar(document.contents) && document.contents.value === null) continue;
    if (body !== undefined) throw badRequest('the body must hold one YAML document');
    body = new YamlValues(duplicates).of(document.contents);
  }
  return body;
}

/** A scalar is one token, however many lines it has. */
function checkLines(text: string): void {
  const lineEnd = /\r\n?|\n/g;
  for (let count = 1; lineEnd.test(text); count++) {
    if (count > LIMITS.yamlLines)
      throw tooLarge(`the YAML has more than ${LIMITS.yamlLines} lines; send it as JSON`);
  }
}

/** Stops at the first error. The library would collect them all, with a stack trace each, and has no option for this. */
function composerOf(lines: LineCounter): Composer {
  const composer = new Composer(OPTIONS);
  let first: StatusError | undefined;
  Reflect.set(composer, 'onError', (source: ErrorSource, code: ErrorCode, _: string, isWarning?: boolean) => {
    if (isWarning) return;
    // Each enclosing collection catches the error and reports one of its own.
    first ??= notYaml(code, offsetOf(source), lines);
    throw first;
  });
  return composer;
}

function offsetOf(source: ErrorSource): number {
  if (typeof source === 'number') return source;
  return Array.isArray(source) ? source[0] : source.offset;
}

/** The library's own message may quote the text, which may be a secret. */
function notYaml(code: ErrorCode, offset: number, lines: LineCounter): StatusError {
  return badRequest(`the body is not valid YAML: ${code} at line ${lines.linePos(offset).line}`);
}

/** Feeds the parser by hand, so that it stops as soon as a limit is passed. */
function* tokensOf(text: string, lines: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    if (++count > LIMITS.yamlTokens)
      throw tooLarge(`the YAML has more than ${LIMITS.yamlTokens} tokens; send it as JSON`);
    for (const token of parser.next(lexeme)) {
      if (token.type === 'error') throw notYaml('UNEXPECTED_TOKEN', token.offset, lines);
      // The prefix of a %TAG is copied into every tag that uses it.
      if (token.type === 'directive' && token.source.length > LIMITS.nameBytes)
        throw tooLarge(`a YAML directive may have at most ${LIMITS.nameBytes} characters`);
      yield token;
    }
    if (parser.stack.length > MAX_STACK) throw tooDeep();
  }
  yield* parser.end();
}
