<model format="1" type="atomic" name="accumulator" version="1.0">
  <about>Keeps a running total of what arrives. A reset goes before any value that arrives with it.</about>
  <input name="input">The amounts</input>
  <input name="reset" type="any" optional="true">Any value here starts the total again</input>
  <output name="total">The total, whenever something arrives</output>
  <parameter name="initial" default="0">What the total starts from</parameter>
  <state name="so_far" initial="initial">The total before this time</state>
  <state name="added" initial="0">What has arrived at this time</state>
  <state name="due" initial="false">Whether an answer is owed</state>
  <external port="input">added += value</external>
  <external port="reset">so_far = initial</external>
  <external>due = true</external>
  <advance>if due then settled else never</advance>
  <emit>send(total, so_far + added)</emit>
  <internal>
    so_far += added
    added = 0
    due = false
  </internal>
  <test name="adds up, and starts again">
    <send time="1" port="input" value="2"/>
    <send time="2" port="input" value="3"/>
    <send time="3" port="input" value="4"/>
    <send time="3" port="reset" value="1"/>
    <expect time="1" port="total" value="2"/>
    <expect time="2" port="total" value="5"/>
    <expect time="3" port="total" value="4"/>
  </test>
</model>
