export interface Piece {
  text: string | Buffer;
  isLast: boolean;
}

/** A JSON answer that is made a piece at a time, each once the one before it has been sent. */
export class JsonPieces {
  constructor(readonly pieces: AsyncIterable<Piece>) {}
}
