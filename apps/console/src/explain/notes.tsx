import { Notice } from '../widgets/notice.js';

/** What an answer cannot take into account. A server of version 0.1 sends none. */
export function Notes({ notes = [] }: { notes: readonly string[] | undefined }) {
  return notes.map((note) => <Notice key={note} title={note} />);
}
