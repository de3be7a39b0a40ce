import type { ReportPage } from '@postern/api';
import { note } from '../terminal/print.js';
import { counted, formatCount } from './summary.js';

const LINE_EVERY_MS = 2_000;
const CLEAR_LINE = '\r\x1b[K';

/** On stderr. It redraws one line on a terminal, and prints a line now and then elsewhere. */
export class Progress {
  private isDrawn = false;
  private lastLineAt = 0;

  show(rows: number, progress: ReportPage['progress']): void {
    const projects = progress
      ? `, ${formatCount(progress.projects)} of ${counted(progress.total, 'project')}`
      : '';
    const text = `Reviewing: ${counted(rows, 'row')} so far${projects}`;
    if (process.stderr.isTTY) {
      process.stderr.write(CLEAR_LINE + text);
      this.isDrawn = true;
    } else if (Date.now() - this.lastLineAt >= LINE_EVERY_MS) {
      note(text);
      this.lastLineAt = Date.now();
    }
  }

  clear(): void {
    if (this.isDrawn) process.stderr.write(CLEAR_LINE);
    this.isDrawn = false;
  }
}
