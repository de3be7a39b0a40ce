import { StatusError } from '@postern/api';

export const tooOld = (position: number) =>
  new StatusError('Expired', `too old resource version: ${position}; list again`);

export const tooNew = (position: number, head: number) =>
  new StatusError('Expired', `resource version ${position} is ahead of the log (${head}); list again`);
