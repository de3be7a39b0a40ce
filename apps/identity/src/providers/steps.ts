import { Denial } from './provider.js';

export interface Step {
  name: string;
  passed: boolean;
  /** Why it failed, or what it found. */
  message?: string;
}

/** The record of what a provider did, from which logs, conditions and `postern idp test` say where it failed. */
export class Steps {
  readonly taken: Step[] = [];

  async run<T>(name: string, work: () => T | Promise<T>, finding?: (result: T) => string): Promise<T> {
    try {
      const result = await work();
      this.taken.push({ name, passed: true, message: finding?.(result) });
      return result;
    } catch (error) {
      this.taken.push({ name, passed: false, message: explain(error) });
      throw error;
    }
  }

  /** The failed step and its reason. `error` is what was thrown, in case no step saw it. */
  failure(error: unknown): string {
    const failed = this.taken.find((step) => !step.passed);
    return failed ? `${failed.name}: ${failed.message ?? ''}` : explain(error);
  }
}

const MAX_LENGTH = 500;

/** One line from an error and its causes, since "fetch failed" alone helps nobody. */
export function explain(error: unknown): string {
  if (error instanceof Denial) return oneLine(error.message);
  return oneLine([...new Set(messagesOf(error))].join(': ') || 'unknown error');
}

function messagesOf(error: unknown, depth = 0): string[] {
  if (typeof error !== 'object' || error === null || depth > 5) return [];
  // Only these fields are read: a cause can also be a whole token response.
  const own = ['message', 'error', 'error_description']
    .map((field): unknown => Reflect.get(error, field))
    .filter((text): text is string => typeof text === 'string' && text !== '');
  const status = 'status' in error && typeof error.status === 'number' ? [`HTTP ${error.status}`] : [];
  const attempts: unknown[] = 'errors' in error && Array.isArray(error.errors) ? error.errors : [];
  const causes = 'cause' in error ? [error.cause] : attempts;
  return [...own, ...status, ...causes.flatMap((cause) => messagesOf(cause, depth + 1))];
}

/** Part of the text comes from other servers, and it ends up in a terminal and in the event log. */
function oneLine(text: string): string {
  return text
    .replace(/\p{Cc}+/gu, ' ')
    .slice(0, MAX_LENGTH)
    .toWellFormed();
}
