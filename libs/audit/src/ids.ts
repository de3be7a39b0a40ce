const TIME_DIGITS = 13;

/** An entry's ID begins with its time, so that one index gives both the order and a range of times. */
export function auditId(epochMs: number, suffix = ''): string {
  const time = Math.min(Math.max(epochMs, 0), 10 ** TIME_DIGITS - 1);
  return `${String(time).padStart(TIME_DIGITS, '0')}-${suffix}`;
}

export const timeOfAuditId = (id: string) => Number(id.slice(0, TIME_DIGITS));
