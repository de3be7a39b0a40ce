import { randomBytes } from 'node:crypto';

const PROCESS = randomBytes(6).toString('hex');
let count = 0;

/** Names a request in every service's log, and in the events that it causes. */
export const newRequestId = () => `${PROCESS}-${(++count).toString(36)}`;
