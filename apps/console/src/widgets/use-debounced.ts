import { useEffect, useState } from 'react';

const PAUSE_MS = 300;

/** The text as it was when the typing last paused, so that not every key causes a request. */
export function useDebounced(text: string): string {
  const [settled, setSettled] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(text), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return settled;
}
