/** Messages about mistakes in a file. The libraries' own quote the file, which may hold a Secret. */
import { type Document, type ErrorCode, isPair, isScalar, visit, type YAMLError } from 'yaml';

const CAUSES: Partial<Record<ErrorCode, string>> = {
  BAD_INDENT: 'the indentation is wrong, or a bracket is not closed',
  BLOCK_AS_IMPLICIT_KEY: 'the indentation is wrong, or a value with ": " needs quotes',
  MISSING_CHAR: 'a quote, a comma, a colon or a bracket is missing',
  MULTILINE_IMPLICIT_KEY: 'a colon and a space are missing after a key',
  TAB_AS_INDENT: 'it is indented with a tab, and YAML allows only spaces',
};

/** The spaces of web pages and word processors, which YAML takes for letters. */
const ODD_SPACE = /[\u00a0\u2000-\u200b\u202f\u2060\u3000]/;
const AT_AN_END = new RegExp(`^(-\\s?)?${ODD_SPACE.source}|${ODD_SPACE.source}$`);
const JSON_STRING = /"(?:[^"\\\n]|\\.)*"/g;

const describeSpace = (text: string) =>
  `it has ${/[\u00a0\u202f]/.test(text) ? 'a no-break' : 'an unusual or invisible'} space, which must be an ordinary one`;

const withoutStrings = (json: string) => json.replace(JSON_STRING, (string) => '"'.repeat(string.length));

const lineAt = (text: string, offset: number) => text.slice(0, offset).split('\n').length;

/** Standard input has no name to tell by. */
const looksLikeJson = (text: string) => /^\s*\{\s*["“]/.test(text) && !/^---/m.test(text);

export function describeSyntaxError({ code, linePos }: YAMLError, text: string, file: string): string {
  const number = linePos?.[0].line ?? 1;
  const line = text.split('\n', number).at(-1) ?? '';
  const isJson = file.endsWith('.json') || looksLikeJson(text);
  let cause = CAUSES[code] ?? code.toLowerCase().replaceAll('_', ' ');
  if (ODD_SPACE.test(line)) cause = describeSpace(line);
  else if (line.startsWith('```')) cause = 'it is a Markdown fence, which must be removed';
  else if (line.startsWith('//')) cause = 'it is a comment that begins with //';
  else if (isJson)
    cause = 'a quote, a comma, a colon or a bracket is missing or too many, there or just before';
  return `line ${number} of ${file} is not valid ${isJson ? 'JSON' : 'YAML'}: ${cause}`;
}

/** A mistake in JSON that the YAML parser would take for a part of a key or a value. */
export function describeStrayInJson(text: string, file: string): string | undefined {
  if (!looksLikeJson(text)) return undefined;
  const stray = new RegExp(`${ODD_SPACE.source}|[“”]|//`).exec(withoutStrings(text));
  if (!stray) return undefined;
  const [found] = stray;
  const other = found === '//' ? 'it has a comment' : 'it has curly quotes, which must be straight ones';
  const cause = ODD_SPACE.test(found) ? describeSpace(found) : other;
  return `line ${lineAt(text, stray.index)} of ${file} is not valid JSON: ${cause}`;
}

/** For a text that is no JSON but is valid YAML. Only a recent kubectl falls back to YAML. */
export function describeLooseJson(text: string, file: string): string | undefined {
  if (!looksLikeJson(text)) return undefined;
  const comma = withoutStrings(text).search(/,\s*[}\]]/);
  const problem =
    comma < 0
      ? `${file} is not valid JSON`
      : `line ${lineAt(text, comma)} of ${file} is not valid JSON: its last comma is one too many`;
  return `${problem}. It is read as YAML, but kubectl may refuse it`;
}

/** Such a space as indentation, or beside a name, is valid YAML that means something else than it seems to. */
export function describeOddSpace(document: Document.Parsed, text: string, file: string): string | undefined {
  let problem: string | undefined;
  visit(document, {
    Scalar(place, { type, value, range }, path) {
      if (type !== 'PLAIN' || typeof value !== 'string' || !AT_AN_END.test(value)) return undefined;
      const isProse = path.some(
        (node) => isPair(node) && isScalar(node.key) && node.key.value === 'annotations',
      );
      if (place === 'value' && isProse) return undefined;
      problem = `line ${lineAt(text, range?.[0] ?? 0)} of ${file} would be misread: ${describeSpace(value)}`;
      return visit.BREAK;
    },
  });
  return problem;
}
