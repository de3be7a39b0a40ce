export type Quote = '' | "'" | '"';

/**
 * Splits an unfinished command line as a POSIX shell would, and expands nothing. The last word is the one at the
 * cursor, so it may be empty, and `quote` is the quote that is still open there.
 */
export function splitWords(line: string): { words: string[]; quote: Quote } {
  const words: string[] = [];
  let word: string | undefined;
  let quote: Quote = '';
  for (let index = 0; index < line.length; index++) {
    const [character, next] = [line.charAt(index), line.charAt(index + 1)];
    if (character === '\\' && (!quote || (quote === '"' && '$`"\\\n'.includes(next)))) {
      if (next !== '\n') word = (word ?? '') + next;
      index++;
    } else if (character === quote) quote = '';
    else if (!quote && (character === '"' || character === "'")) [quote, word] = [character, word ?? ''];
    else if (quote || !' \t\n'.includes(character)) word = (word ?? '') + character;
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return { words: [...words, word ?? ''], quote };
}

/** Escapes text for bash, which inserts a completion as it is. `quote` is the one that is open at that place. */
export function escapeForBash(text: string, quote: Quote): string {
  if (quote === "'") return text.replaceAll("'", "'\\''");
  // Within double quotes, a backslash before ! would stay.
  if (quote === '"') return text.replace(/[$`"\\]/g, '\\$&').replaceAll('!', '"\\!"');
  return text.replace(/[^\w./:@=,+\-\P{ASCII}]/gu, '\\$&');
}
