import { Injectable } from '@nestjs/common';

/** What must have happened once before the service counts as ready. */
@Injectable()
export class Readiness {
  private readonly conditions = new Map<string, () => boolean>();

  /** Call it in a constructor. A condition that has held once is not asked again. */
  require(name: string, holds: () => boolean): void {
    this.conditions.set(name, holds);
  }

  unmet(): string[] {
    for (const [name, holds] of this.conditions) if (holds()) this.conditions.delete(name);
    return [...this.conditions.keys()];
  }
}
