<model format="1" type="atomic" name="quantizer" version="1.0">
  <about>Sums what arrives, and sends one event for each full quantum. The rest is kept for next time.</about>
  <input name="input">The amounts</input>
  <output name="output" like="input">One quantum</output>
  <parameter name="quantum" default="1" above="0">In the unit of the input</parameter>
  <state name="total" initial="0">What has not been sent yet</state>
  <functions>
    # A little slack, so that ten times 0.1 makes one whole quantum.
    function full() = floor(total / quantum + 1e-9)
  </functions>
  <external port="input">total += value</external>
  <advance>if full() > 0 then 0 else never</advance>
  <emit>for each in 1..full() { send(output, quantum) }</emit>
  <internal>total -= full() * quantum</internal>
  <test name="sends whole quanta and keeps the rest">
    <set name="quantum" value="5"/>
    <send time="1" port="input" value="3"/>
    <send time="2" port="input" value="9"/>
    <send time="3" port="input" value="3"/>
    <expect time="2" port="output" value="5"/>
    <expect time="2" port="output" value="5"/>
    <expect time="3" port="output" value="5"/>
  </test>
</model>
