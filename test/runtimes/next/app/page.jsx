"use client";
import { evaluate } from "cel-wasm";
import { useEffect } from "react";
import { tour } from "../tour.js";

// React reports an error if the server and the browser render different text.
export default function Page() {
  useEffect(() => {
    globalThis.report = tour();
  }, []);
  return <p>{evaluate("'Hello, ' + name", { name: "Ada" })}</p>;
}
