// The types of page.js. View is that of view.go, with what only the add-on shows.

type Stage =
  | "consent" | "waiting" | "recording" | "paused" | "failing" | "saving" | "unsaved" | "finished"
  | "over" | "closed" | "incomplete" | "declined" | "left" | "gone";

interface Day {
  name: string;
  requests: number;
}

interface Site {
  /** Or "#" and a code, for one that is kept out and whose name is not known. */
  name: string;
  excluded: boolean;
}

type TextPart =
  | "detail" | "message" | "about" | "id" | "total" | "excluded" | "example" | "saved" | "content" | "sendTo"
  | "lastSaved" | "leaving" | "farewell";

interface View extends Partial<Record<TextPart, string>> {
  stage: Stage;
  consent?: string[] | null;
  days?: Day[] | null;
  sites?: Site[] | null;
  earlier?: string[] | null;
  folders?: string[] | null;
  isOver?: boolean;
  hasRecording?: boolean;
  hasFile?: boolean;
  needsPermission?: boolean;
  /** From 0 to 1. */
  progress?: number;
}

/** A button that was pressed, by its data-do. */
interface Action {
  name: string;
  /** A site or a folder. */
  text?: string;
}
