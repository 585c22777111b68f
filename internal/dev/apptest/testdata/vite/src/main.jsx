import React, { lazy, Suspense, useState } from "react";
import { createRoot } from "react-dom/client";
import "./style.css";

const Chart = lazy(() => import("./Chart.jsx"));

function App() {
  const [isShown, setShown] = useState(false);
  return (
    <main>
      <h1>Sales, release {import.meta.env.VITE_RELEASE}</h1>
      <button onClick={() => setShown(true)}>Show the chart</button>
      {isShown && <Suspense><Chart /></Suspense>}
    </main>
  );
}

createRoot(document.getElementById("root")).render(<App />);
