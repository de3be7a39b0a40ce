export interface JsonFragment {
  text: string | Buffer;
  isLast: boolean;
}

/** A JSON response in fragments. Each is created once the one before it has been sent. */
export class JsonStream {
  constructor(readonly fragments: AsyncIterable<JsonFragment>) {}
}
