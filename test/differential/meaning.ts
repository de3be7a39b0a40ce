/** What two servers cannot have in common. Only its presence is compared. */
const OWN_VALUES = new Set(['uid', 'resourceVersion', 'creationTimestamp', 'deletionTimestamp', 'continue']);

/** What a client may rely on in a response. `managedFields` are left out: the apply suite compares those. */
export function meaningOf({ status, body, headers }) {
  const warns = headers.warning !== undefined;
  if (body?.kind !== 'Status' || body.status !== 'Failure') return { status, warns, body: comparable(body) };
  const fields = [...new Set(body.details?.causes?.map(({ field }) => field))].sort();
  return { status, reason: body.reason, fields };
}

/** Leaves out what Go's clients read as unset: null, and empty lists. */
export function comparable(value) {
  if (Array.isArray(value)) return value.map(comparable);
  if (typeof value !== 'object' || value === null) return value;
  const isSet = ([key, item]) =>
    key !== 'managedFields' && item !== null && !(Array.isArray(item) && item.length === 0);
  const entries = Object.entries(value).filter(isSet);
  return Object.fromEntries(
    entries.map(([key, item]) => [key, OWN_VALUES.has(key) ? Boolean(item) : comparable(item)]),
  );
}
