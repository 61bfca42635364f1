(* The proved solver, on a line of input at a time. It prints a solution's positions, or "none".

   A line is n, d, and two strings of 0s and 1s: the domains [variable, value], and the constraints
   [variable, variable, value, value]. *)

let rec of_int k = if k = 0 then Proved.O else Proved.S (of_int (k - 1))
let rec to_int = function Proved.O -> 0 | Proved.S k -> 1 + to_int k

let answer n d domains constraints =
  let domain i a =
    let i, a = (to_int i, to_int a) in
    i < n && a < d && domains.[(i * d) + a] = '1'
  in
  let allows i j a b =
    let i, j, a, b = (to_int i, to_int j, to_int a, to_int b) in
    max i j < n && max a b < d && constraints.[(((((i * n) + j) * d) + a) * d) + b] = '1'
  in
  let variables = List.init n of_int in
  match Proved.solve (of_int d) { v = variables; d = domain; c = allows } with
  | None -> "none"
  | Some s -> String.concat " " (List.map (fun i -> string_of_int (to_int (s i))) variables)

let () =
  try
    while true do
      print_endline (Scanf.sscanf (read_line ()) "%d %d %s %s" answer)
    done
  with End_of_file -> ()
