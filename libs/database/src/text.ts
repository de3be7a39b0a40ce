/** PostgreSQL refuses NUL, and the driver would change a lone surrogate. */
export const isStorableText = (text: string) => text.isWellFormed() && !text.includes('\0');
