import type { AccessReport, ReportPage } from '@postern/api';
import { CommandError } from '../command-error.js';
import type { ReportFormat } from './formats.js';
import type { Progress } from './progress.js';
import { ReportSummary } from './summary.js';

interface Output {
  format: ReportFormat;
  progress: Pick<Progress, 'show' | 'clear'>;
  write: (text: string) => Promise<void>;
}

/** Writes each page before it asks for the next. If a page fails, the output says that it is incomplete. */
export async function writeReport(
  spec: Partial<AccessReport['spec']>,
  pages: AsyncIterable<ReportPage>,
  { format, progress, write }: Output,
): Promise<ReportSummary> {
  const summary = new ReportSummary(spec);
  let isFirst = true;
  try {
    for await (const page of pages) {
      summary.add(page);
      progress.clear();
      await write((isFirst ? format.start(spec, page) : '') + format.rows(page));
      isFirst = false;
      if (page.continue) progress.show(summary.rows, page.progress);
    }
  } catch (error) {
    progress.clear();
    await write(format.incomplete);
    throw error instanceof CommandError
      ? new CommandError(`the review is incomplete: ${error.message}`)
      : error;
  }
  await write(format.end(summary));
  return summary;
}
