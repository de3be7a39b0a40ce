import { CONTROLS } from './control-characters.js';

const MAX_QUOTED = 300;

export function truncate(text: string, maxLength: number): string {
  return text.length > maxLength ? `${text.slice(0, maxLength).toWellFormed()}...` : text;
}

/** Shows a client's value in a message, without letting it make the message huge or control a terminal. */
export function quote(value: unknown, maxLength = MAX_QUOTED): string {
  const json = JSON.stringify(typeof value === 'string' ? value.slice(0, maxLength) : (value ?? ''));
  return truncate(json, maxLength).replace(
    CONTROLS.displayLine,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
