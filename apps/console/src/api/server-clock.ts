// The Date header has whole seconds and travels for a while, so a small difference means nothing.
const NOISE_MS = 5000;

let offset = 0;

/** The server decides when access ends, so "for two hours" is counted on its clock. */
export const serverNow = () => Date.now() + offset;

export function noteServerDate(header: string | null): void {
  const difference = Date.parse(header ?? '') - Date.now();
  if (!Number.isNaN(difference)) offset = Math.abs(difference) > NOISE_MS ? difference : 0;
}
