import type { PosternEvent } from '@postern/contracts';

/** The changes of one kind and namespace in one step of the view. All their watchers share it. */
export interface Batch {
  changes: PosternEvent[];
  bytes: number;
}

/** What a group of watchers keeps in memory. A batch counts once, however many of them wait for it. */
export class Backlog {
  bytes = 0;
  private readonly holders = new Map<Batch, number>();

  hold(batch: Batch): void {
    const holders = this.holders.get(batch) ?? 0;
    if (holders === 0) this.bytes += batch.bytes;
    this.holders.set(batch, holders + 1);
  }

  drop(batch: Batch): void {
    const holders = this.holders.get(batch) ?? 0;
    if (holders > 1) this.holders.set(batch, holders - 1);
    else if (this.holders.delete(batch)) this.bytes -= batch.bytes;
  }
}
