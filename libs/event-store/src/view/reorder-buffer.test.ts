import { START } from '../log/cursor.js';
import { recordSize } from '../log/object-size.js';
import { ReorderBuffer } from './reorder-buffer.js';

const eventAt = (position, bytes = 0) => ({
  id: `e${position}`,
  data: {
    position,
    appendEnd: position,
    previousId: position > 1 ? `e${position - 1}` : '',
    object: recordSize({}, bytes),
  },
});

it('drops what waits behind a gap once it takes too much memory', () => {
  const takenAfterGap = (bytes) => {
    const buffer = new ReorderBuffer();
    for (const position of [2, 3, 4, 1]) buffer.add(eventAt(position, bytes));
    return buffer.take(START).cursor.position;
  };
  expect([takenAfterGap(1e6), takenAfterGap(6e6)]).toEqual([4, 1]);
});

it('forgets the events that the view has meanwhile read from the log', () => {
  const buffer = new ReorderBuffer();
  for (const position of [2, 5]) buffer.add(eventAt(position));
  const { cursor } = buffer.take({ position: 4, id: 'e4' });
  expect([cursor.position, buffer.hasGapAfter(cursor)]).toEqual([5, false]);
});
