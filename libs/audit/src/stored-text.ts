const MAX_LENGTH = 400;
/** OAuth tokens and codes, and JWTs. A token's name looks the same, and is enough to revoke the token. */
const TOKEN = /sha256(?:~|%7e)[\w.~%-]*|eyJ[\w-]{10,}\.[\w.-]{10,}/gi;

export const shortened = (text: string) =>
  text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH).toWellFormed()}…` : text;

/** A text that a caller may have chosen, as it is stored. */
export const withoutTokens = (text: string) =>
  shortened(text.slice(0, 4 * MAX_LENGTH).replace(TOKEN, '(token)'));
