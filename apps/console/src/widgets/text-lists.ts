/** The distinct values of a text with one on each line. */
export const parseLines = (text: string) => [
  ...new Set(
    text
      .split(/[\r\n]+/)
      .map((line) => line.trim())
      .filter(Boolean),
  ),
];
