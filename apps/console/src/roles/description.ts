import type { ApiObject } from '@postern/api';
import { DESCRIPTION } from '../api/annotations.js';

export const roleDescriptionOf = ({ metadata: { annotations } }: ApiObject) =>
  annotations?.[DESCRIPTION] ?? annotations?.['kubernetes.io/description'];
