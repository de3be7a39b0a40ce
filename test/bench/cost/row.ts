import type { HttpResponse, Client, Stack } from '@postern/testing';

/** The numbers that a caller chooses, keyed by their labels in the report. */
export type Size = Record<string, number>;

/** The one caller, in the three roles that the rows need, with an empty project. */
export interface Tenant {
  stack: Stack;
  project: string;
  anonymous: Client;
  admin: Client;
  member: Client;
}

export interface Outcome {
  /** `right` shows that the work was done. `refused` names its cause. `unfinished` is a stream that was cut short. */
  verdict: 'right' | 'refused' | 'unfinished' | 'wrong';
  status: number | string;
  message?: string;
}

export interface Row {
  name: string;
  title: string;
  listed: Size;
  /** Where the search for the largest size gives up, if no limit on a body stops it first. */
  ceiling?: Size;
  /** Finds the largest size in a quicker way than the search. */
  largest?(tenant: Tenant): Promise<Size>;
  /** How many are sent at once, in one round for each number. */
  atOnce?: number[];
  /** The request uses up what `prepare` stored. */
  unrepeatable?: boolean;
  /** What the second user does besides reviews and writes. */
  alsoTimed?: 'logins' | 'explanations';
  /** Stores what the request needs, and returns what sends it. */
  prepare(tenant: Tenant, size: Size): Promise<() => Promise<Outcome>>;
}

/** A limit has refused what a row needs to store. */
export class SetUpRefused extends Error {
  constructor(readonly outcome: Outcome) {
    super(outcome.message);
  }
}

export function judge(answer: HttpResponse, isRight: (body) => boolean, rightStatus = 201): Outcome {
  const { status, body, text } = answer;
  if (status === rightStatus && isRight(body)) return { verdict: 'right', status };
  const isNamed = status >= 400 && status < 500 && body.kind === 'Status' && body.message;
  return { verdict: isNamed ? 'refused' : 'wrong', status, message: isNamed ? body.message : text };
}

/** The object that a write has stored. */
export async function stored(write: Promise<HttpResponse>) {
  const answer = await write;
  if (answer.status < 300) return answer.body;
  throw new SetUpRefused(judge(answer, () => false));
}

/** A body that is encoded once, so that sending it again costs little. */
export const encoded = (body: unknown) => Buffer.from(JSON.stringify(body));
