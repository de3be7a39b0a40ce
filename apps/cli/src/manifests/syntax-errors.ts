import type { ErrorCode, YAMLError } from 'yaml';

const CAUSES: Partial<Record<ErrorCode, string>> = {
  BAD_INDENT: 'the indentation is wrong, or a bracket is not closed',
  BLOCK_AS_IMPLICIT_KEY: 'the indentation is wrong, or a value with ": " needs quotes',
  MISSING_CHAR: 'a quote, a comma, a colon or a bracket is missing',
  MULTILINE_IMPLICIT_KEY: 'a colon and a space are missing after a key',
  TAB_AS_INDENT: 'it is indented with a tab, and YAML allows only spaces',
};

/** The library's own message quotes the file, which may hold a Secret. */
export function describeSyntaxError({ code, linePos }: YAMLError, text: string, file: string): string {
  const number = linePos?.[0].line ?? 1;
  const line = text.split('\n', number).at(-1) ?? '';
  let cause = CAUSES[code] ?? code.toLowerCase().replaceAll('_', ' ');
  if (line.includes('\u00a0')) cause = 'it has a no-break space, which must be an ordinary one';
  else if (line.startsWith('```')) cause = 'it is a Markdown fence, which must be removed';
  else if (line.startsWith('//')) cause = 'it is a comment that begins with //';
  return `line ${number} of ${file} is not valid ${file.endsWith('.json') ? 'JSON' : 'YAML'}: ${cause}`;
}
