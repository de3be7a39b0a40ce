import { errorCode } from '@postern/files';
import { CommandError } from './command-error.js';

export const fileError = (verb: 'read' | 'write', path: string, error: unknown) =>
  new CommandError(`cannot ${verb} ${path} (${String(errorCode(error))})`);

/** For `catch`: rethrows a file system error with a message for the user. */
const rethrow = (verb: 'read' | 'write') => (path: string) => (error: unknown) => {
  throw fileError(verb, path, error);
};
export const cannotRead = rethrow('read');
export const cannotWrite = rethrow('write');

/** Whether the error has a code such as ENOENT. Those of zlib and PostgreSQL look different. */
export const isSystemError = (error: unknown) => /^E[A-Z]+$/.test(String(errorCode(error)));
