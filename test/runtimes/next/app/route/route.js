import { tour } from "../../tour.js";

export const dynamic = "force-dynamic";

export function GET() {
  return Response.json({ runtime: process.env.NEXT_RUNTIME, tour: tour() });
}
