import type { ReportPage } from '@postern/api';
import { create } from '../api/request.js';
import { accessReports } from '../api/resources.js';
import { type ReviewQuery, shownRows, specOf } from './review-query.js';

export async function fetchPage(query: ReviewQuery, token: string | undefined): Promise<ReportPage> {
  const { status } = await create(accessReports, { spec: { ...specOf(query), continue: token } });
  if (!status) throw new Error('The server sent no report.');
  return { ...status, rows: shownRows(status.rows, query) };
}
