import {
  Composer,
  isScalar,
  Lexer,
  LineCounter,
  Parser,
  visit,
  type CST,
  type Document,
  type ErrorCode,
} from 'yaml';
import { LIMITS } from '../limits.js';
import { badRequest, type StatusError } from '../status.js';
import { quote } from '../validation/field-errors.js';
import { measure, tooDeep, tooLarge } from './bounds.js';

// The library's own check for repeated keys takes quadratic time.
const OPTIONS = {
  schema: 'core',
  merge: true,
  resolveKnownTags: false,
  stringKeys: true,
  uniqueKeys: false,
} as const;

/** Beside the open collections, the parser's stack holds the document and a scalar. */
const MAX_STACK = LIMITS.nesting + 2;

export function decodeYaml(text: string): unknown {
  const lines = new LineCounter();
  let body: unknown;
  for (const document of new Composer(OPTIONS).compose(tokensOf(text, lines))) {
    const [error] = document.errors;
    if (error) throw notYaml(error.code, error.pos[0], lines);
    if (isScalar(document.contents) && document.contents.value === null) continue;
    if (body !== undefined) throw badRequest('the body must hold one YAML document');
    body = valueOf(document);
  }
  measure(body);
  return body;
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
      yield token;
    }
    if (parser.stack.length > MAX_STACK) throw tooDeep();
  }
  yield* parser.end();
}

function valueOf(document: Document): unknown {
  let aliases = 0;
  visit(document, {
    Alias() {
      if (++aliases > LIMITS.yamlAliases)
        throw badRequest(`the YAML has more than ${LIMITS.yamlAliases} aliases`);
    },
    Map(_, { items }) {
      const seen = new Set<string>();
      for (const key of items.map((pair) => String(pair.key))) {
        if (seen.has(key)) throw badRequest(`the body is not valid YAML: the key ${quote(key)} is repeated`);
        seen.add(key);
      }
    },
  });
  try {
    return document.toJS({ maxAliasCount: LIMITS.yamlAliases + 1 });
  } catch {
    throw badRequest(
      `the YAML has an alias that is unknown, misplaced or expands more than ${LIMITS.yamlAliases} times`,
    );
  }
}
