/** The messages of postern.proto that several calls share, as they are decoded: an unset one is null. */

export interface UserMessage {
  name: string;
  uid: string;
  groups: readonly string[];
  extra: Record<string, { values: readonly string[] }>;
}

export interface Timestamp {
  seconds: number;
  nanos: number;
}

export function timestampOf(time: string): Timestamp {
  const ms = Date.parse(time);
  return { seconds: Math.floor(ms / 1000), nanos: (ms % 1000) * 1e6 };
}
