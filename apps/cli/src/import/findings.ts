export const EXIT = { complete: 0, refused: 1, failed: 2, incomplete: 3 };

/**
 * - `refused`: it should have been imported, and was not, or it could not be read.
 * - `skipped`: it may matter to someone, but is not imported unless asked for, or cannot be.
 * - `different`: someone's access here will not be what it is in the source, or the preview cannot tell.
 * - `omitted`: it is the source's own, or does not concern access.
 */
export type Level = 'refused' | 'skipped' | 'different' | 'omitted' | 'note';

export interface Finding {
  level: Level;
  /** Such as `RoleBinding shop/admin`. */
  about: string;
  why: string;
}

/** All that the user should know besides what is written. */
export class Findings {
  readonly all: Finding[] = [];

  add(level: Level, about: string, why: string): void {
    this.all.push({ level, about, why });
  }

  count(level: Level): number {
    return this.all.filter((finding) => finding.level === level).length;
  }

  get exitCode(): number {
    if (this.count('refused') > 0) return EXIT.refused;
    return this.count('skipped') + this.count('different') > 0 ? EXIT.incomplete : EXIT.complete;
  }
}
