import { tour } from "./tour.js";

export const config = { matcher: "/middleware" };

export function middleware() {
  return Response.json({ runtime: process.env.NEXT_RUNTIME, tour: tour() });
}
