export interface MediaRange {
  /** In lower case, such as `application/json` or `gzip`. */
  type: string;
  quality: number;
  parameters: ReadonlyMap<string, string>;
}

const wildcardsIn = ({ type }: MediaRange) => type.split('*').length;

/** The entries of an Accept or Accept-Encoding header, with the most preferred first. */
export function rangesOf(header: string): MediaRange[] {
  return header
    .split(',')
    .map(parseRange)
    .sort((a, b) => b.quality - a.quality || wildcardsIn(a) - wildcardsIn(b));
}

function parseRange(text: string): MediaRange {
  const [type = '', ...pairs] = text.split(';');
  const parameters = new Map(
    pairs.map((pair) => {
      const [name = '', value = ''] = pair.split('=');
      return [name.trim(), value.trim()];
    }),
  );
  return { type: type.trim().toLowerCase(), quality: Number(parameters.get('q') ?? 1) || 0, parameters };
}
