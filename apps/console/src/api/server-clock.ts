// The Date header has whole seconds and arrives with a delay, so a small difference is ignored.
const TOLERANCE_MS = 5000;

let offset = 0;

/** The server decides when access expires, so "for two hours" is measured on its clock. */
export const serverNow = () => Date.now() + offset;

export function syncServerClock(header: string | null): void {
  const difference = Date.parse(header ?? '') - Date.now();
  if (!Number.isNaN(difference)) offset = Math.abs(difference) > TOLERANCE_MS ? difference : 0;
}
