// When a job will end. The server's estimate swings as a search changes its stage, so it is told only while it holds.

// Estimates must agree for so long, within this share of the time left or these few seconds.
const STEADY_S = 6;
const AGREEING_SHARE = 0.15;
const AGREEING_S = 3;

export class TimeLeft {
  /** Null while there is no steady estimate. */
  seconds = null;
  #endS = NaN;
  #sinceS = 0;
  #wasTooHopeful = false;

  /** After an estimate that was told has proved too short, no other is told. */
  hear(leftS, nowS) {
    const lateS = nowS + (leftS ?? NaN) - this.#endS;
    const agrees = Math.abs(lateS) <= Math.max(AGREEING_SHARE * leftS, AGREEING_S);
    if (!agrees) {
      this.#wasTooHopeful ||= this.seconds !== null && !(lateS < 0);
      this.#endS = nowS + (leftS ?? NaN);
      this.#sinceS = nowS;
    }
    const hasFallen = leftS < this.#endS - this.#sinceS;
    const isSteady = agrees && hasFallen && nowS - this.#sinceS >= STEADY_S && !this.#wasTooHopeful;
    this.seconds = isSteady ? Math.min(leftS, this.seconds ?? leftS) : null;
  }

  get text() {
    const { seconds } = this;
    if (!(seconds > 2)) return "";
    return seconds < 90 ? `About ${5 * Math.ceil(seconds / 5)} s left.` : `About ${Math.round(seconds / 60)} min left.`;
  }
}
