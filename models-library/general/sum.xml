<model format="1" type="atomic" name="sum" version="1.0">
  <about>
    Adds its inputs, and answers once at each time that any arrives.

    It keeps the last value of each input, 0 until one arrives. All are converted to one unit.
    Values that arrive on one input at the same time are added too, so wires that always send
    together can share an input. Give a wire that sends at other times an input of its own.
  </about>
  <input name="a">First term</input>
  <input name="b" like="a" optional="true">Second term</input>
  <input name="minus" like="a" optional="true">A term to take away</input>
  <output name="output" like="a">a + b - minus</output>
  <state name="terms" initial="[0, 0, 0]">Last value of each input</state>
  <state name="fresh" initial="[false, false, false]">Which of them have arrived at this time</state>
  <functions>
    function take(term, amount) {
      terms[term] = if fresh[term] then terms[term] + amount else amount
      fresh[term] = true
    }
  </functions>
  <external port="a">take(1, value)</external>
  <external port="b">take(2, value)</external>
  <external port="minus">take(3, value)</external>
  <advance>if contains(fresh, true) then settled else never</advance>
  <emit>send(output, terms[1] + terms[2] - terms[3])</emit>
  <internal>fresh = [false, false, false]</internal>
  <test name="adds what arrives together, and keeps the rest">
    <send time="1" port="a" value="1"/>
    <send time="1" port="a" value="2"/>
    <send time="1" port="b" value="10"/>
    <send time="2" port="a" value="5"/>
    <send time="2" port="minus" value="0.5"/>
    <expect time="1" port="output" value="13"/>
    <expect time="2" port="output" value="14.5"/>
  </test>
</model>
