// What the page and the checker say to each other. The checker's side is in ../mod.rs and ../replies.rs.

/** A text and the entry chosen in each menu, which is empty for the default. */
interface Work {
  text: string;
  language: string;
  threads: string;
  memory: string;
  registers: string;
  capacity: string;
}

type Menu = Exclude<keyof Work, "text">;
type Command = "check" | "explain" | "repair";

interface Job extends Work {
  command: Command;
  name: string;
  max_bytes: number;
  max_seconds: number;
  width: number;
}

type Question = Job | { command: "choices" };

interface Choices {
  algorithms: { name: string; group: string; summary: string; text: string }[];
  menus: Record<string, string[]>;
}

interface Mark {
  from: number;
  to: number;
  severity: "error" | "warning";
  message: string;
}

interface Reply {
  verdict?: string;
  refused?: boolean;
  /** A whole page of HTML. */
  page?: string;
  text?: string;
  json?: string;
  marks?: Mark[];
  repairs?: { description: string; diff: string; proof: string; text: string }[];
}

/** A question is followed by any number of the first three, and then by one of the last two. */
interface Message {
  progress?: string;
  found?: string;
  panic?: string;
  reply?: Reply & Choices;
  failure?: string;
}
