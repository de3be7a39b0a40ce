import type { LoggerService } from '@nestjs/common';
import { destination, pino, type Level, type LogFn } from 'pino';
import { type Settings, StartError } from '@postern/settings';

/** The part of pino's logger that the services use. It is a class so that Nest can inject it. */
export abstract class Logger {
  abstract debug: LogFn;
  abstract info: LogFn;
  abstract warn: LogFn;
  abstract error: LogFn;
  abstract isLevelEnabled(level: Level): boolean;
}

/** Errors of drivers carry queries, parameters and connections, so only these fields are kept. */
function describeError(error: unknown): unknown {
  if (!(error instanceof Error)) return { message: String(error) };
  const code = 'code' in error ? error.code : undefined;
  const cause = error.cause === undefined ? undefined : describeError(error.cause);
  return { message: error.message, code, stack: code === undefined ? error.stack : undefined, cause };
}

/** JSON lines on standard error. */
export function createLogger(service: string, { logLevel }: Pick<Settings, 'logLevel'>): Logger {
  return pino(
    {
      level: logLevel,
      base: { service },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: { err: describeError },
    },
    // Not `process.stderr`: in a thread it would hand each line to the gateway's, and lose the last ones.
    destination({ fd: 2, sync: true }),
  );
}

/** Nest announces every module and route, which is of use only when debugging. */
export function loggerForNest(logger: Logger): LoggerService {
  return {
    log: (message) => logger.debug(String(message)),
    warn: (message) => logger.warn(String(message)),
    // The command prints a StartError itself, once and as one line.
    error: (message) => message instanceof StartError || logger.error(String(message)),
  };
}
