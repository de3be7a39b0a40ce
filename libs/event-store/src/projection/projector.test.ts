import { eventually } from '@postern/testing';
import { runProjector } from './projector.js';

/** Runs a projector behind a view that moves by `step` events whenever it is looked at. */
function projectorBehind(step: number) {
  const state = { step, position: 0, looks: 0, written: [] };
  const view = {
    get position() {
      return state.position;
    },
    get cursor() {
      state.looks++;
      state.position += state.step;
      return { position: state.position, id: String(state.position) };
    },
  };
  const projection = { advance: async (goal) => state.written.push(goal) < 0 };
  const stopping = new AbortController();
  const running = runProjector(projection, view, console, stopping.signal);
  return { state, stop: () => (stopping.abort(), running) };
}

it('waits while a few events keep coming, and writes once they end', async () => {
  const { state, stop } = projectorBehind(1);
  await eventually(() => state.looks >= 3);
  expect(state.written).toEqual([1]);
  state.step = 0;
  await eventually(() => state.written.at(-1) === state.position);
  await stop();
});

it('keeps up with many events', async () => {
  const { state, stop } = projectorBehind(1_000);
  await eventually(() => state.looks >= 2);
  expect(state.written.slice(0, 2)).toEqual([1_000, 2_000]);
  await stop();
});

it('writes what is left when it stops', async () => {
  const { state, stop } = projectorBehind(1);
  await eventually(() => state.looks >= 2);
  await stop();
  expect(state.written).toEqual([1, state.position]);
});
