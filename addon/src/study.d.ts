// The build writes study.js, from the lead's study file if there is one.

export interface Study {
  /** "" for no study, like the next five. */
  name: string;
  contact: string;
  sendTo: string;
  about: string;
  /** Changes with anything that a volunteer agrees to. */
  digest: string;
  /** As 2027-03-31. */
  lastDay: string;
  wantsSummary: boolean;
  terms: string[];
  /** Of pocketcache. */
  version: string;
}

export const study: Study;
