import { Alert, Button } from '@patternfly/react-core';
import type { ReportPage } from '@postern/api';
import { REPORT_CSV_HEADER, reportCsvLines } from '@postern/api/report-csv';
import { useEffect, useRef, useState } from 'react';
import { fetchPage } from './report-pages.js';
import type { ReviewQuery } from './review-query.js';

/** Without it, Excel does not read the file as UTF-8. */
const BYTE_ORDER_MARK = '\ufeff';
const KEEP_FILE_MS = 60_000;

function save(name: string, parts: BlobPart[]): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob(parts, { type: 'text/csv;charset=utf-8' }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_FILE_MS);
}

/** Saves the pages that are shown and all that follow them. It saves nothing unless it has them all. */
export function DownloadButton({ query, pages }: { query: ReviewQuery; pages: readonly ReportPage[] }) {
  const [rows, setRows] = useState<number>();
  const [problem, setProblem] = useState<string>();
  const isMounted = useRef(true);
  useEffect(() => {
    isMounted.current = true;
    return () => void (isMounted.current = false);
  }, []);

  async function download() {
    const parts: BlobPart[] = [BYTE_ORDER_MARK, REPORT_CSV_HEADER];
    let count = 0;
    function add(page: ReportPage) {
      // The browser can keep a Blob outside the page's memory.
      parts.push(new Blob(reportCsvLines(page)));
      setRows((count += page.rows.length));
      return page.continue;
    }
    let token = pages.map(add).at(-1);
    while (token && isMounted.current) token = add(await fetchPage(query, token));
    if (!token)
      save(`access-review-${query.project || 'all-projects'}-${pages[0]?.at.slice(0, 10)}.csv`, parts);
  }

  function start() {
    setProblem(undefined);
    download()
      .catch((error: unknown) => setProblem((error as Error).message))
      .finally(() => setRows(undefined));
  }

  const isBusy = rows !== undefined;
  return (
    <>
      <Button variant="secondary" isLoading={isBusy || undefined} isDisabled={isBusy} onClick={start}>
        {isBusy ? `${rows.toLocaleString()} rows so far` : 'Download CSV'}
      </Button>
      {problem && (
        <Alert
          component="p"
          role="alert"
          isInline
          isPlain
          variant="danger"
          title={`Nothing was saved. ${problem}`}
        />
      )}
    </>
  );
}
