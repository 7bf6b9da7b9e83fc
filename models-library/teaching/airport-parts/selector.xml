<model format="1" type="atomic" name="selector" version="1.0">
  <about>Deals flights out to four outputs, by the flight's number.</about>
  <reference>Wainer (2002). CD++: a toolkit to develop DEVS models. Software: Practice and Experience 32.</reference>
  <input name="flight">The flights</input>
  <output name="bay_1">Flights 1, 5, 9 and so on</output>
  <output name="bay_2">Flights 2, 6, 10 and so on</output>
  <output name="bay_3">Flights 3, 7, 11 and so on</output>
  <output name="bay_4">Flights 4, 8, 12 and so on</output>
  <state name="passing" initial="[]">Waiting to be sent</state>
  <external port="flight">append(passing, value)</external>
  <advance>if length(passing) > 0 then 0 else never</advance>
  <emit>
    for flight in passing {
      if flight % 4 == 1 then send(bay_1, flight)
      if flight % 4 == 2 then send(bay_2, flight)
      if flight % 4 == 3 then send(bay_3, flight)
      if flight % 4 == 0 then send(bay_4, flight)
    }
  </emit>
  <internal>passing = []</internal>
  <test name="deals by number">
    <send time="0" port="flight" value="6"/>
    <send time="1" port="flight" value="8"/>
    <expect time="0" port="bay_2" value="6"/>
    <expect time="1" port="bay_4" value="8"/>
  </test>
</model>
