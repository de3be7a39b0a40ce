import { useStack } from '@postern/testing';
import { fuzz } from './fuzz.js';
import { parsers } from './parsers.js';
import { requestsTo } from './requests.js';

const stack = useStack();

describe('generated input gets a result or a 4xx', () => {
  fuzz({ ...parsers, 'a running stack': requestsTo(stack) });
});
